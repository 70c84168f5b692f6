"""The mission file's sections. `None` stands for a default that follows from the rest."""
