"""How much input Shoal takes. Each limit is well above real use; docs/formats.md lists them."""

MEGABYTE = 1_000_000

YAML_BYTES = 10 * MEGABYTE
YAML_VALUES = 200_000  # with every alias expanded
NESTING = 32  # of YAML, JSON geometry and XML
TEXT_BYTES = 100 * MEGABYTE  # a map, a route or a log that is read whole; also once unzipped
BINARY_BYTES = 4000 * MEGABYTE  # a file that is read in parts
WHOLE_MAP_BYTES = 10 * MEGABYTE  # of a larger chart or GIS file, only the mission's part is read
ZIP_MEMBERS = 1000
GRID_CELLS = 100_000_000
GRID_CORNERS = 2_000_000  # of the outline of the blocked cells
DEPTH_CELLS = 4_000_000  # that are kept; more are merged, each group at its shallowest
SOUNDINGS = 1_000_000
CURRENT_VALUES = 20_000_000  # times × rows × columns, near the mission
SHIPS = 2000  # near the mission
ROBOTS = 100_000
WAYPOINTS = 10_000
STEPS = 100_000_000
REACH = 500_000.0  # m from the origin on a geographic map, where its scale is 0.3 % out
COORDINATE = 1e8  # m
SAMPLES = 1_000_000  # of one search by RRT*
NARROWING_TEAM = 500  # a larger team keeps its shape, and its robots flow round obstacles
