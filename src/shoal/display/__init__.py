"""The local server, and the page that the studio and the live console both fill."""
