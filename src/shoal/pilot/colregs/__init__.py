"""How the team meets ships, by the collision regulations."""
