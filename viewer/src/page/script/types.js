// The types of the blocks that the Rust code packs, and of a panel. This file is only for the type
// checker.

/** @typedef {number | string} Dest A router's id, or a prefix. */
/** @typedef {[number, number]} Point */
/** @typedef {{ cost: number, hops: number[] }} Route */
/** @typedef {[step: number, dest: Dest, cost?: number, hops?: number[]]} RouteChange */
/** @typedef {{ id: number, name: string, alias?: string, label: string, width: number, at: Point, prefixes: string[] }} Router */
/** @typedef {{ name: string | null, ends: { router: number, cost: number, delay: number }[], hub: Point | null }} Link */
/** @typedef {{ step: number, target: number, routers: number[], messages: number[] }} Packet */
/** @typedef {{ name: string, value: string, children?: Field[] }} Field */
/** @typedef {[fields: Field[], length: number, raw: { text?: string, hex?: string }]} Content */
/** @typedef {{ name: string, columns?: string[], rows: ([number, number] | string[])[] }} TableEdit */

/**
 * @typedef {{ type: 'router', router: number, up: boolean }
 *   | { type: 'link', link: number, up: boolean }
 *   | { type: 'end', link: number, router: number, up: boolean }
 *   | { type: 'delay', link: number, router: number, delay: number }
 *   | { type: 'cost', link: number, router: number, cost: number }} Change
 */

/**
 * @typedef {object} Facts
 * @property {string} title
 * @property {string} lab
 * @property {string} program
 * @property {boolean} live Whether the network is only what one real router saw.
 * @property {number} stepUs
 * @property {[number, Change[]][]} changes
 * @property {[number, string[]][]} eventTexts
 * @property {[number, [router: number, words: string][]][]} violations
 * @property {[number, number[]][]} unreported
 * @property {number[]} converged
 * @property {[step: number, expected: string, instead: string | null][]} expectations
 * @property {Packet[]} packets
 * @property {{ step: number, router: number | null, dest: Dest | null, expected: string, actual: string,
 *   cause: string | null } | null} finding
 * @property {{ step: number, router: number, cause: string, help: string | null, output: string } | null} failure
 * @property {boolean} cut
 */

/**
 * @typedef {object} MessageColumns
 * @property {number} firstId
 * @property {number[]} step
 * @property {number[]} from
 * @property {number[]} to
 * @property {(number | null)[]} link
 * @property {number[]} delay
 * @property {number[]} body
 * @property {[id: number, step: number][]} lost
 * @property {number[]} corrupted
 * @property {string[]} kinds
 * @property {number[]} kind
 * @property {string[]} summary
 * @property {number} bodiesPerBlock
 */

/**
 * @typedef {object} RunBlock
 * @property {Facts} facts
 * @property {{ routers: Router[], links: Link[] }} network
 * @property {number[]} steps
 * @property {Record<number, RouteChange[]>} routes
 * @property {Record<number, RouteChange[]> | null} expected
 * @property {MessageColumns} messages
 * @property {MeasuresBlock | null} measures
 * @property {LabelsBlock | null} labels
 * @property {string[]} omissions
 */

/**
 * @typedef {object} RouterBlock
 * @property {[number, TableEdit][]} edits
 * @property {[number, string][]} output
 * @property {number | null} editsEnd
 * @property {number | null} outputEnd
 */

/** @typedef {'count' | 'mean' | 'bytes' | 'share' | 'seconds' | 'rate'} Unit */
/** @typedef {[least: number, greatest: number, count: number]} Bucket */

/**
 * The network, a flow, one direction of a link, or a queue. Its records are keyed by measure.
 * @typedef {object} Measured
 * @property {'network' | 'flow' | 'link' | 'queue'} kind
 * @property {string} name
 * @property {number | null} link
 * @property {number | null} from
 * @property {Dest | null} to
 * @property {boolean} probed
 * @property {Record<string, (number | null)[] | undefined>} series
 * @property {Record<string, number>} totals
 * @property {Record<string, Bucket[]> | null} distributions
 */

/**
 * @typedef {object} MeasuresBlock
 * @property {number[]} edges In nanoseconds, like `warm`.
 * @property {number} warm
 * @property {Record<string, Unit>} units
 * @property {Measured[]} subjects The network is the first.
 * @property {Record<number, number>[]} unforwarded
 * @property {Record<string, number> | null} ledger
 */

/** @typedef {{ kind: 'flow' | 'FEC', name: string, from: number, share: number }} Cargo Which packets are followed. */
/** @typedef {{ from: number, to: number, link: number, labels: number[], fec: string | null }} LabelHop The last label is on top. */
/** @typedef {{ hops: LabelHop[], last: number, arrives: boolean, outcome: string }} Trail */
/** @typedef {{ name: string, state: 'signalling' | 'up' | 'down', route: number[], words: string }} ReportedPath */

/**
 * @typedef {object} LabelsBlock
 * @property {[Cargo, [step: number, trail: Trail | null][]][]} trails
 * @property {Record<number, [step: number, paths: ReportedPath[]][]>} paths By ingress.
 * @property {number | null} end
 */

/** @typedef {{ name: string, values: (number | null)[] }} Series A value between each two edges of an axis. */
/** With `rows`, each series is a share and has a row of its own. @typedef {{ title: string, unit: Unit, counts: string, series: Series[], bars?: boolean, rows?: boolean, note?: string }} Chart */
/**
 * @typedef {{ title: string, unit: Unit, edges: number[], marks: { at: number, sign: string, words: string }[],
 *   warm?: number, pick?: (slot: number) => void }} Axis
 */

/**
 * Draws below and above the map's labels. `claim` reserves the first of the given positions that
 * has room for a box.
 * @typedef {(geometry: import('./geometry.js').Geometry, claim: (places: Point[], half: number[]) => Point | undefined)
 *   => Record<'under' | 'over', import('./dom.js').Child[]>} Layer
 */

/**
 * What is drawn over a map.
 * @typedef {object} Overlay
 * @property {{ from: number, to: number, link?: number | null, style: string }[]} [arrows]
 * @property {Map<number, { style: string, note?: string }>} [routers]
 * @property {Map<number, { style: string, note?: string }>} [links] In place of their true state.
 * @property {Layer} [layer] In place of the load.
 * @property {boolean} [quiet] Hides the messages and the load.
 */

/**
 * A tab beside the map.
 * @typedef {object} Panel
 * @property {string} id Its name in the URL.
 * @property {string} title
 * @property {HTMLElement} element
 * @property {() => Overlay | void} draw Called on every change, while it is shown.
 */

export {};
