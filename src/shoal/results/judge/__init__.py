"""The verdict, from the true motion alone. It shares no geometry with the safety filter."""
