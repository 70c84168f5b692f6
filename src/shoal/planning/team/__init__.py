"""Plans for a whole team: its route, its forms along it, and the way into them."""
