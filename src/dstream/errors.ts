/** A program or setting that can't run, such as a window that is no multiple of the batch interval. */
export class ConfigurationError extends Error {
  override readonly name: string = 'ConfigurationError';
}

/** An error thrown by a function given to an operator. `cause` is the original. */
export class OperatorError extends Error {
  override readonly name: string = 'OperatorError';
  /** The operator's name, such as `map`. */
  readonly operator: string;
  /** The end of the batch that failed, in milliseconds. */
  readonly batchTime: number;

  constructor(operator: string, batchTime: number, cause: unknown) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    super(`${operator} failed in the batch at ${batchTime} ms: ${reason}`, { cause });
    this.operator = operator;
    this.batchTime = batchTime;
  }

  /** RDDs are lazy, so an error passes through later operators on its way out. The first to see it is to blame. */
  static blame(operator: string, batchTime: number, error: unknown): OperatorError {
    return error instanceof OperatorError ? error : new OperatorError(operator, batchTime, error);
  }
}
