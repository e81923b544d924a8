/** The keys whose verdicts may have changed, with repeats. Once they outnumber all keys, it only says so. */
export class ChangedKeys {
  isAll = true;
  count = 0;
  /** The first `count` are in use. */
  keys = new Int32Array(0);

  add(key: number): void {
    if (this.count < this.keys.length) this.keys[this.count++] = key;
    else this.isAll = true;
  }

  addAll(keys: Int32Array): void {
    if (this.count + keys.length > this.keys.length) this.isAll = true;
    if (this.isAll) return;
    if (keys.length === 1) this.keys[this.count] = keys[0];
    else this.keys.set(keys, this.count);
    this.count += keys.length;
  }

  /** @param span how many keys there are. */
  clear(span: number): void {
    if (span > this.keys.length) this.keys = new Int32Array(span);
    this.isAll = false;
    this.count = 0;
  }
}
