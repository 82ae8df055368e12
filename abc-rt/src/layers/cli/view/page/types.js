// The recorded run, as `data.rs` writes it. A column is given by its position in `Run.columns`.

/**
 * @typedef {object} Run
 * @property {{ name: string, lines: string[] }[]} files
 * @property {string | null} seed
 * @property {string[]} set The params that were given, as NAME=VALUE.
 * @property {boolean} timed
 * @property {string} pace How far apart the frames are, in words.
 * @property {boolean} thinned
 * @property {boolean} rounded Some floats have lost digits.
 * @property {{ name: string, attributes: string[] }[]} kinds
 * @property {string[]} measures
 * @property {Record<number, Place>} actions
 * @property {{ text: string, place: Place }[]} waits
 * @property {Ending} ending
 * @property {Frame[]} frames
 * @property {string[]} columns Each has a line for each component of a group. An empty line stands for no value.
 */

/** @typedef {{ file: number, line: number, height: number }} Place */

/**
 * @typedef {object} Ending
 * @property {string} summary
 * @property {string | null} error
 * @property {boolean} refutes The run is a counterexample.
 * @property {Place | null} place The property or the expression that fails.
 * @property {number[]} culprits
 * @property {number | null} returnsTo The run repeats from the state after this many steps.
 */

/**
 * @typedef {object} Frame
 * @property {number} steps
 * @property {number} time
 * @property {Group[]} groups
 * @property {(string | null)[]} measures
 * @property {[number, number][]} counts Each action since the last frame, and how often it was taken.
 * @property {Step[]} events Some of the steps since then.
 */

/**
 * The components of one kind.
 * @typedef {object} Group
 * @property {number} kind
 * @property {number} population
 * @property {number} shown
 * @property {number} ids Ascending.
 * @property {number} labels
 * @property {number} threads
 * @property {number} deadlines
 * @property {number[]} attributes
 * @property {{ at?: number, colour?: number, heading?: number, links?: number, key?: number }} view
 */

/**
 * @typedef {object} Step
 * @property {number} step
 * @property {number} time
 * @property {boolean} silent
 * @property {string} text
 * @property {number[]} parties The sender, then some or all of the receivers.
 * @property {string[]} labels Those of the first few.
 * @property {number} receivers
 * @property {number} output
 * @property {number[]} inputs
 */

/** @typedef {{ group: Group, row: number }} Member A component in a frame. */
/** @typedef {[number, number]} Point */
/** @typedef {{ left: number, right: number, bottom: number, top: number }} Box */

export {};
