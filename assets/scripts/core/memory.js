// What the page keeps in the browser. With storage full or forbidden, it only keeps nothing.

/** @type {(storage: () => Storage) => Memory} */
const memoryIn = (storage) => ({
  save(name, value) {
    try {
      storage().setItem(`retrolink-${name}`, JSON.stringify(value));
    } catch {}
  },
  load(name, fallback) {
    try {
      return JSON.parse(storage().getItem(`retrolink-${name}`) ?? "null") ?? fallback;
    } catch {
      return fallback;
    }
  },
});

/** It lasts through a reload of this tab. */
export const memory = memoryIn(() => sessionStorage);
export const lastingMemory = memoryIn(() => localStorage);
