/** What importing Heddle adds to the globals. It exports nothing, which is how the build knows that a bundle must keep it. */

import 'reflect-metadata';

// Without this, compilers give standard decorators no metadata object, and those have no other way to their class.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');
