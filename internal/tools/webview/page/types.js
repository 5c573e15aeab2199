// The shapes of the server's answers. The Go types in pcepd/admin and memory.go define them.

/** @typedef {{name: string, routerID: string, nodeSID?: number, overload?: boolean, stale?: boolean, x: number, y: number, downSince?: string}} MapNode */
/** @typedef {{igpMetric: number, teMetric: number, delay?: number, bandwidth?: number, affinities?: number, srlgs?: number[]}} Direction */
/**
 * @typedef {Direction & {key: string, index: number, a: string, b: string, aAddress?: string, bAddress?: string, aSID?: number, bSID?: number,
 *   reverse?: Direction, booked: [number, number], stale?: boolean, downSince?: string}} MapLink
 */
/** @typedef {{title: string, layout: number, nodes: MapNode[], links: MapLink[]}} NetworkMap */

/** @typedef {{mode: string, reports: number, bytes: number, time: string}} Sync */
/**
 * @typedef {{id: string, address: string, instance: string, session: string, since?: string, sync: string, lspCount: number, dbVersion: string,
 *   lastSync?: Sync, relay?: {name: string, since?: string}, via?: string, lastError?: {message: string, time: string}}} Peer
 */
/** @typedef {{id?: string, pccPeer?: string, node?: string, declaredAs?: string}} Router */
/** @typedef {{name: string, started: string, refusals?: {id: string, reason: string, time: string}[]}} Instance */
/** @typedef {{name: string, state: string, instance?: string, since?: string, nodes: number, links: number, error?: string}} Feed */
/** @typedef {{id: string, name: string, session: string, instance?: string, routers: number, lspCount: number, lastSync?: Sync}} PCE */
/** @typedef {{state: string, reason?: string, message?: string, lastMove?: {reason: string, message?: string, time: string}}} Control */
/** @typedef {{name: string, peer: string, phase: string, message?: string, plspID?: number, headEndAway?: boolean}} Intent */
/**
 * @typedef {{peer: string, plspID: number, name: string, source?: string, destination?: string, state: string, setupType: string, delegated: boolean,
 *   hops: string[], bandwidth?: number, color?: number, bindingSID?: string, control?: Control}} LSP
 */
/** @typedef {{nodes?: string[], links?: string[][], interfaces?: string[], srlgs?: number[]}} Outage */
/** @typedef {{peer: string, plspID: number, name: string, fate: string, message?: string}} Affected */
/**
 * @typedef {{name: string, outage: Outage, start?: string, end?: string, phase: string, message?: string,
 *   counts?: Record<string, number>, lsps?: Affected[]}} Maintenance
 */
/** @typedef {{link: number, from: string, to: string, fraction: number}} Share */
/** @typedef {{igp?: number, te?: number, delay?: number, hops?: number}} Costs */

/**
 * What a view marks on the map.
 * @typedef {{route?: Share[], links?: string[], nodes?: string[], failedLinks?: string[], failedNodes?: string[], booked?: Map<string, [number, number]>}} Marks
 */
/** @typedef {Node | string | number | false | null | undefined} Child */
/** @typedef {{content: Child[], marks?: Marks}} Rendered */
/** @typedef {(params: URLSearchParams) => Rendered | Promise<Rendered>} View */

export {};
