/** Counts work without the budget's help: each read of the objects that it watches. */
export class Meter {
  reads = 0;
  private readonly proxies = new WeakMap<object, object>();

  watch<T>(value: T): T {
    if (typeof value !== 'object' || value === null) return value;
    let proxy = this.proxies.get(value);
    if (!proxy) {
      proxy = new Proxy(value, {
        get: (target, key) => {
          this.reads++;
          return this.watch(Reflect.get(target, key));
        },
      });
      this.proxies.set(value, proxy);
    }
    return proxy as T;
  }
}
