export { StreamingContext, type StreamingOptions } from './dstream/context.js';
export { DStream } from './dstream/dstream.js';
export type { Duration } from './dstream/duration.js';
export { ConfigurationError, OperatorError } from './dstream/errors.js';
export { RDD } from './dstream/rdd.js';
