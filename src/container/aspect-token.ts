/** The token under which a container's aspects are registered, before or after `weaveContainer`. */
export const ASPECT: unique symbol = Symbol.for('heddle.aspect');
