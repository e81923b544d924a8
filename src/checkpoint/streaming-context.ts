import { BaseContext } from '../dstream/context.js';
import { CheckpointError } from '../dstream/errors.js';

/** The start of every streaming program: it makes the input streams and runs the batches. */
export class StreamingContext extends BaseContext {
  /**
   * Builds a program that keeps a checkpoint in `directory`, and goes on from the one that is there, if any.
   * A checkpoint holds data and never code, so `create` is called on every run.
   */
  static async getOrCreate(
    directory: string,
    create: () => StreamingContext | Promise<StreamingContext>,
  ): Promise<StreamingContext> {
    const context = await create();
    await attachCheckpoint(context, directory);
    return context;
  }
}

/** Restores a finished program from `directory`, and makes it commit there. */
export async function attachCheckpoint(context: BaseContext, directory: string): Promise<void> {
  const { LevelStore } = await import('./level-store.js');
  try {
    await context.useStore(await LevelStore.open(directory));
  } catch (error) {
    throw error instanceof CheckpointError ? error.at(directory) : error;
  }
}
