/** What importing Heddle adds to the globals. It is the only module that a bundle keeps for its effects alone. */

import 'reflect-metadata';

// Without this, compilers give standard decorators no metadata object, and those have no other way to their class.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');
