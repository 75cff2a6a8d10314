// Turns a scene's frames into the points of one picture, in km from Earth's centre.

export const EARTH_KM = 6371;
const EARTH_MU_KM3_S2 = 398600.4418;
const EARTH_RAD_S = 7.292115e-5;
const STEPS = 96;

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
/** @type {(factor: number, a: Vector) => Vector} */
export const times = (factor, a) => a.map((part) => factor * part);
/** @type {(a: Vector, b: Vector) => Vector} */
export const plus = (a, b) => a.map((part, axis) => part + b[axis]);
/** @type {(a: Vector) => Vector} */
export const unit = (a) => times(1 / (Math.hypot(...a) || 1), a);

/** @type {(at: (angleRad: number) => Vector) => Vector[]} */
export const around = (at) =>
  Array.from({ length: STEPS + 1 }, (_, n) => at((2 * Math.PI * n) / STEPS));

/** @type {(latitudeRad: number, longitudeRad: number) => Vector} */
export const onEarth = (latitudeRad, longitudeRad) =>
  times(EARTH_KM, [
    Math.cos(latitudeRad) * Math.cos(longitudeRad),
    Math.cos(latitudeRad) * Math.sin(longitudeRad),
    Math.sin(latitudeRad),
  ]);

/**
 * A frame's Keplerian ellipse, r = (h²/μ)/(1 + e·û), and the place on it a little later.
 * @type {(track: Track, frame: number, laterS: number) => Satellite}
 */
function satellite(track, frame, laterS) {
  const [position, velocity] = [track.position_km[frame], track.velocity_km_s[frame]];
  const momentum = cross(position, velocity);
  const [outward, pole] = [unit(position), unit(momentum)];
  const eccentricity = plus(
    times(1 / EARTH_MU_KM3_S2, cross(velocity, momentum)),
    times(-1, outward),
  );
  /** @param {number} angleRad */
  function ahead(angleRad) {
    const towards = plus(
      times(Math.cos(angleRad), outward),
      times(Math.sin(angleRad), cross(pole, outward)),
    );
    const radiusKm = dot(momentum, momentum) / EARTH_MU_KM3_S2 / (1 + dot(eccentricity, towards));
    return times(radiusKm, towards);
  }
  const rateRadS = Math.hypot(...momentum) / dot(position, position);
  return { place: ahead(rateRadS * laterS), orbit: around(ahead), pole };
}

/** @type {(scene: OrbitScene, wantedS: number) => Picture} */
export function pictureAt(scene, wantedS) {
  const { time_s = [0], sidereal_rad = [0], coast_s = 0 } = scene.clock ?? {};
  const frame = Math.max(
    time_s.findLastIndex((timeS) => timeS <= wantedS),
    0,
  );
  const laterS = Math.min(Math.max(wantedS - time_s[frame], 0), coast_s);
  const [cubesat, interrogator] = [scene.cubesat, scene.interrogator].map((track) =>
    satellite(track, frame, laterS),
  );
  const turnedRad = sidereal_rad[frame] + EARTH_RAD_S * laterS;
  const stations = scene.stations.map(({ name, latitude_deg, longitude_deg }) => ({
    name,
    place: onEarth((latitude_deg * Math.PI) / 180, (longitude_deg * Math.PI) / 180 + turnedRad),
  }));
  // The eye is above the pair and to one side of their plane, so that the orbits look like rings.
  // With several interrogators it is further to that side, so that Earth hides none of them.
  const above = scene.interrogators.length ? 0.05 : 0.3;
  const between = plus(unit(cubesat.place), unit(interrogator.place));
  return {
    timeS: time_s[frame] + laterS,
    cubesat,
    interrogator,
    interrogators: scene.interrogators.map((track) => satellite(track, frame, laterS)),
    stations,
    sunward: scene.sunward[frame],
    state: scene.states[scene.state[frame]],
    eye: unit(plus(times(above, between), times(0.8, cubesat.pole))),
  };
}
