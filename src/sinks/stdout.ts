import { type Destination, writeFailure } from './destination.js';

export class StdoutDestination implements Destination {
  isEmpty = true;

  constructor() {
    // A failure reaches the write's own callback; without a listener it would also end the process.
    process.stdout.on('error', () => {});
  }

  write(text: string | Uint8Array): Promise<void> {
    this.isEmpty = false;
    return new Promise((resolve, reject) => {
      process.stdout.write(text, (error) => (error ? reject(writeFailure('stdout', error)) : resolve()));
    });
  }

  async close(): Promise<void> {}
}
