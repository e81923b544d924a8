/** Node's own metrics have labels only once there is something to count, such as a garbage collection. */
const OF_NODE = /^plugwatch_(nodejs|process)_/;
const ONLY_ON_LINUX = /^plugwatch_process_(virtual_memory_bytes|heap_bytes|open_fds|max_fds)$/;

/** The names, types and labels in Prometheus's text format. */
export function metricsIn(text) {
  const types = [...text.matchAll(/^# TYPE (\w+) (\w+)$/gm)]
    .filter(([, name]) => !ONLY_ON_LINUX.test(name))
    .map(([, name, type]) => `metric ${name} is a ${type}`);
  const labels = [...text.matchAll(/^(\w+)\{(.*)\} /gm)]
    .filter(([, name]) => !OF_NODE.test(name))
    .flatMap(([, name, pairs]) =>
      [...pairs.matchAll(/(\w+)="(?:[^"\\]|\\.)*"/g)].map(([, label]) => `metric ${name} has the label ${label}`),
    );
  return [...types, ...labels];
}
