// Unpacks the page's blocks of data, each when it is first needed.

/** @type {Map<string, unknown>} */
const unpacked = new Map();

/** @param {string} name @returns {Promise<unknown>} Null if the page has no such block. */
export async function unpack(name) {
  const text = document.getElementById(`block-${name}`)?.textContent;
  if (!text) return null;
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

/**
 * The named block, or undefined while it is being decompressed. The event `unpacked` follows when
 * it is ready.
 * @param {string} name
 */
export function block(name) {
  if (!unpacked.has(name)) {
    unpacked.set(name, undefined);
    unpack(name).then((value) => {
      unpacked.set(name, value);
      dispatchEvent(new Event('unpacked'));
    });
  }
  return unpacked.get(name);
}

export function isUnpacking() {
  return [...unpacked.values()].includes(undefined);
}
