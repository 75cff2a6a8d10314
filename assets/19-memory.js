// What this tab keeps through a reload. With storage full or forbidden, it only keeps nothing.
Retrolink.memory = {
  save(name, value) {
    try {
      sessionStorage.setItem(`retrolink-${name}`, JSON.stringify(value));
    } catch {}
  },
  load(name, fallback) {
    try {
      return JSON.parse(sessionStorage.getItem(`retrolink-${name}`) ?? "null") ?? fallback;
    } catch {
      return fallback;
    }
  },
};
