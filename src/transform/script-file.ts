/** The files that can be parsed, by their extension. */
export const SCRIPT_FILE = /(?<!\.d)\.[cm]?tsx?$|\.[cm]?jsx?$/;
