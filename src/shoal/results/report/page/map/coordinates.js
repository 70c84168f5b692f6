// The mission's metres as latitude and longitude: the inverse of world/projection.py.
// Transverse Mercator on WGS 84, by the series in Snyder 1987, eqs. 3-21, 3-26 and 8-17 to 8-25.

const [AXIS, E2] = [6378137, 0.00669437999014];
const DEGREES = 180 / Math.PI;

function latLonAt([x, y], origin = scene.origin) {
  const { sin, cos, tan, sqrt } = Math;
  const [lat0, mean] = [origin.lat / DEGREES, 1 - E2 / 4 - (3 * E2 ** 2) / 64 - (5 * E2 ** 3) / 256];
  const arc =
    mean * lat0 -
    ((3 * E2) / 8 + (3 * E2 ** 2) / 32 + (45 * E2 ** 3) / 1024) * sin(2 * lat0) +
    ((15 * E2 ** 2) / 256 + (45 * E2 ** 3) / 1024) * sin(4 * lat0) -
    ((35 * E2 ** 3) / 3072) * sin(6 * lat0);
  const [mu, e1] = [(arc + y / AXIS) / mean, (1 - sqrt(1 - E2)) / (1 + sqrt(1 - E2))];
  const foot = mu + (1.5 * e1 - (27 * e1 ** 3) / 32) * sin(2 * mu) + ((21 * e1 ** 2) / 16) * sin(4 * mu) + ((151 * e1 ** 3) / 96) * sin(6 * mu);
  const [second, w] = [E2 / (1 - E2), 1 - E2 * sin(foot) ** 2];
  const [c, t, d] = [second * cos(foot) ** 2, tan(foot) ** 2, (x * sqrt(w)) / AXIS];
  const south = d ** 2 / 2 - ((5 + 3 * t + 10 * c - 9 * second) * d ** 4) / 24 + ((61 + 90 * t + 45 * t ** 2) * d ** 6) / 720;
  const east = d - ((1 + 2 * t + c) * d ** 3) / 6 + ((5 + 28 * t + 24 * t ** 2) * d ** 5) / 120;
  return {
    lat: DEGREES * (foot - (south * tan(foot) * w) / (1 - E2)),
    lon: ((origin.lon + (DEGREES * east) / cos(foot) + 540) % 360) - 180,
  };
}

// A place as a mission file takes it.
function placeText(place) {
  if (!scene.origin) return `[${place.slice(0, 2).map((metres) => metres.toFixed(map.scale > 10 ? 2 : 1)).join(", ")}]`;
  const { lat, lon } = latLonAt(place);
  return `${lat.toFixed(6)}, ${lon.toFixed(6)}`;
}
