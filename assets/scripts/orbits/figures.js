// One picture of the orbits as a Plotly figure: in three dimensions, or flat if there is no WebGL.

import { around, cross, dot, EARTH_KM, onEarth, plus, times, unit } from "./geometry.js";

const [CUBESAT, INTERROGATOR, SUN, STATION] = [1, 2, 5, 7].map((n) => `var(--series-${n})`);
const [NIGHT, DAY] = ["#44566b", "#c9dcee"];
const NORTH = [0, 0, 1];
// The names of more stations than this would run into each other.
const MOST_NAMED = 4;
// The eye is this many times as far from the picture's middle as its edge is.
const EYE_DISTANCE = 2.45;
// The picture's edge lies this many times as far out as the orbits, or the two satellites.
const [ROOM_FOR_ORBITS, ROOM_FOR_PAIR, LEAST_EDGE_KM] = [1.22, 3, 700];
/** @typedef {{ points: Vector[], style: { line?: { color: string, width: number },
 *   marker?: { color: string, size: number }, [attribute: string]: unknown } }} Part */

/** @type {(from: Vector, to: Vector, fraction: number) => Vector} */
const between = (from, to, fraction) => plus(times(1 - fraction, from), times(fraction, to));

/** @type {(middleKm: number, edgeKm: number) => object} */
const axisAbout = (middleKm, edgeKm) => ({
  visible: false,
  showspikes: false,
  range: [middleKm - edgeKm, middleKm + edgeKm],
});

/**
 * The middle of the picture, and the distance from there to its edge.
 * @type {(picture: Picture, isClose: boolean) => { middle: Vector, edgeKm: number }}
 */
function frameOf({ cubesat, interrogator, interrogators }, isClose) {
  const radiiKm = [cubesat, interrogator, ...interrogators]
    .flatMap(({ orbit }) => orbit)
    .map((point) => Math.hypot(...point));
  const wholeKm = ROOM_FOR_ORBITS * Math.max(...radiiKm);
  const rangeKm = Math.hypot(...plus(cubesat.place, times(-1, interrogator.place)));
  const closeKm = Math.max((ROOM_FOR_PAIR * rangeKm) / 2, LEAST_EDGE_KM);
  if (!isClose || closeKm > wholeKm) return { middle: [0, 0, 0], edgeKm: wholeKm };
  return { middle: between(cubesat.place, interrogator.place, 0.5), edgeKm: closeKm };
}

/** @type {(name: string, points: Vector[], color: string, width: number) => Part} */
const line = (name, points, color, width) => ({
  points,
  style: { name, mode: "lines", line: { color, width } },
});

/** @type {(name: string, place: Vector, color: string, size: number, text?: string) => Part} */
const mark = (name, place, color, size, text = "") => ({
  points: [place],
  style: {
    name,
    text,
    mode: "markers+text",
    textposition: "top center",
    marker: { color, size },
  },
});

/** @type {(name: string, from: Vector, to: Vector, color: string, width: number) => Part} */
const ray = (name, from, to, color, width) =>
  // It has many points, because a flat view must leave out those that Earth hides.
  line(
    name,
    around((angleRad) => between(from, to, angleRad / (2 * Math.PI))),
    color,
    width,
  );

/** @type {(picture: Picture, isClose: boolean) => Part[]} */
function partsOf(picture, isClose) {
  const { cubesat, interrogator, interrogators, stations, sunward, state } = picture;
  const { middle, edgeKm } = frameOf(picture, isClose);
  const isWhole = !Math.hypot(...middle);
  const sun = plus(middle, times((isWhole ? 0.97 : 0.7) * edgeKm, sunward));
  const equator = around((angleRad) => times(1.003, onEarth(0, angleRad)));
  // Beside the whole Earth a link is only a few pixels long, so a halo shows its colour too.
  const halo = mark("Link", cubesat.place, state.colour, isWhole ? 22 : 0);
  return [
    line("Equator", equator, "#8496aa", 1),
    line("CubeSat's orbit", cubesat.orbit, CUBESAT, 1.5),
    line("Interrogator's orbit", interrogator.orbit, INTERROGATOR, 1.5),
    ...interrogators.flatMap(({ orbit, place }, index) => [
      line("Another orbit", orbit, INTERROGATOR, 1),
      mark(`Interrogator ${index + 1}`, place, INTERROGATOR, 8, `${index + 1}`),
    ]),
    ray("Towards the Sun", isWhole ? times(EARTH_KM, sunward) : middle, sun, SUN, 2),
    mark("Sun", sun, SUN, 12, "Sun"),
    ...stations.map(({ name, place }) =>
      mark(name, times(1.01, place), STATION, 9, stations.length > MOST_NAMED ? "" : name),
    ),
    { ...halo, style: { ...halo.style, opacity: 0.4 } },
    ray("Line of sight", cubesat.place, interrogator.place, state.colour, 4),
    mark("CubeSat", cubesat.place, CUBESAT, isWhole ? 7 : 10),
    mark("Interrogator", interrogator.place, INTERROGATOR, isWhole ? 8 : 12),
  ];
}

/** @param {Vector} sunward */
function globe(sunward) {
  const rows = Array.from({ length: 25 }, (_, row) =>
    around((angleRad) => onEarth(Math.PI * (row / 24 - 0.5), angleRad)).filter(
      (_, n) => n % 2 === 0,
    ),
  );
  const [x, y, z] = [0, 1, 2].map((axis) => rows.map((row) => row.map((point) => point[axis])));
  return {
    type: "surface",
    ...{ x, y, z },
    surfacecolor: rows.map((row) => row.map((point) => dot(point, sunward) / EARTH_KM)),
    ...{ cmin: -0.12, cmax: 0.12, showscale: false },
    colorscale: [
      [0, NIGHT],
      [1, DAY],
    ],
    lighting: { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 },
    contours: { x: { highlight: false }, y: { highlight: false }, z: { highlight: false } },
  };
}

/** @type {(picture: Picture, isClose: boolean, eye: Vector) => { data: object[], layout: object }} */
export function inSpace(picture, isClose, eye) {
  const wholeKm = frameOf(picture, false).edgeKm;
  const whole = axisAbout(0, wholeKm);
  const traces = partsOf(picture, isClose).map(({ points, style: { line, marker, ...style } }) => {
    const [x, y, z] = [0, 1, 2].map((index) => points.map((point) => point[index]));
    // In 3-D, Plotly draws lines half as wide and markers twice as large as it does in a plane.
    return {
      ...{ type: "scatter3d", x, y, z, ...style },
      ...(line && { line: { ...line, width: 2 * line.width } }),
      ...(marker && { marker: { ...marker, size: marker.size / 2 } }),
    };
  });
  // The camera's unit of length is the width of the whole scene.
  const { middle, edgeKm } = frameOf(picture, isClose);
  const perKm = 1 / (2 * wholeKm);
  const [center, from] = [middle, plus(middle, times(EYE_DISTANCE * edgeKm, eye))]
    .map((point) => times(perKm, point))
    .map(([x, y, z]) => ({ x, y, z }));
  const scene = {
    xaxis: whole,
    yaxis: whole,
    zaxis: whole,
    aspectmode: "cube",
    hovermode: false,
  };
  return {
    data: [globe(picture.sunward), ...traces],
    layout: { scene: { ...scene, camera: { center, eye: from } } },
  };
}

/**
 * An orthographic projection from the same side. Whatever Earth hides is left out.
 * @type {(picture: Picture, isClose: boolean) => { data: object[], layout: object }}
 */
export function flat(picture, isClose) {
  const { eye } = picture;
  const right = Math.abs(eye[2]) > 0.999 ? [1, 0, 0] : unit(cross(NORTH, eye));
  const up = cross(eye, right);
  /** @param {Vector} point */
  const isHidden = (point) =>
    dot(point, eye) < 0 && Math.hypot(dot(point, right), dot(point, up)) < EARTH_KM;
  const traces = partsOf(picture, isClose).map(({ points, style }) => {
    const [x, y] = [right, up].map((axis) =>
      points.map((at) => (isHidden(at) ? null : dot(at, axis))),
    );
    return { x, y, ...style };
  });
  const rim = around((angleRad) => onEarth(0, angleRad));
  const [x, y] = [0, 1].map((axis) => rim.map((point) => point[axis]));
  const { middle, edgeKm } = frameOf(picture, isClose);
  const [xaxis, yaxis] = [right, up].map((axis) => axisAbout(dot(middle, axis), edgeKm));
  return {
    data: [{ x, y, mode: "none", fill: "toself", fillcolor: "var(--accent-wash)" }, ...traces],
    layout: { xaxis, yaxis: { ...yaxis, scaleanchor: "x" } },
  };
}

/** @type {(picture: Picture) => Array<[label: string, colour: string]>} */
export function keyOf({ state, stations }) {
  /** @type {Array<[label: string, colour: string]>} */
  const ground = stations.length ? [["Ground station", STATION]] : [];
  return [
    ["CubeSat", CUBESAT],
    ["Interrogator", INTERROGATOR],
    ...ground,
    [state.label, state.colour],
  ];
}
