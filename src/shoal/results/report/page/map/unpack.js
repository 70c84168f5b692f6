// Reading a page's data, with every array that packing.py packed restored; and writing text.

function unpack({ bits, low, step, packed }) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const steps = new { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array }[bits](bytes.buffer);
  return Float64Array.from(steps, (n) => (n ? low + (n - 1) * step : NaN));
}

const byId = (id) => document.getElementById(id);
const readData = (text) => JSON.parse(text, (_, value) => (typeof value?.packed === "string" ? unpack(value) : value));

// Names reach the page through textContent alone, so they stay text.
function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const threeDigits = (value) => String(Math.abs(value) >= 100 ? Math.round(value) : +value.toPrecision(3));
const toneColour = (tone) => getComputedStyle(document.body).getPropertyValue(`--${tone}`);
const lengthText = (metres) => (metres >= 1000 ? `${threeDigits(metres / 1000)} km` : `${threeDigits(metres)} m`);

// As `clock` in figures.py: 2:03, or 1:02:03.
function clockText(t, decimals = 0) {
  const units = 10 ** decimals;
  const rounded = Math.floor(t * units + 1e-6) / units;
  const [hours, minutes] = [Math.floor(rounded / 3600), Math.floor(rounded / 60) % 60];
  const seconds = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${seconds}` : `${minutes}:${seconds}`;
}
