const unescape = (text) => text.replace(/\\(.)/g, (_, character) => (character === 'n' ? '\n' : character));

/** A /metrics page, read without any of the exporter's code. */
export class Page {
  constructor(text) {
    this.text = text;
    this.samples = text
      .split('\n')
      .filter((line) => line !== '' && !line.startsWith('#'))
      .map((line) => {
        const [, name, labels = '', value] = /^(\w+)(?:\{(.*)\})? (\S+)$/s.exec(line);
        const pairs = [...labels.matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/g)];
        const entries = pairs.map(([, key, text]) => [key, unescape(text)]);
        return {
          name: name.replace(/^gpunode_/, ''),
          labels: Object.fromEntries(entries),
          value: Number(value),
        };
      });
  }

  /** Names are given without the gpunode_ prefix. */
  all(name, labels = {}) {
    const matches = (sample) =>
      Object.entries(labels).every(([key, value]) => sample.labels[key] === String(value));
    return this.samples.filter((sample) => sample.name === name && matches(sample));
  }

  value(name, labels) {
    const found = this.all(name, labels);
    if (found.length > 1) throw new Error(`${found.length} series match ${name} ${JSON.stringify(labels)}`);
    return found[0]?.value;
  }

  by(label, name, labels) {
    return Object.fromEntries(this.all(name, labels).map((sample) => [sample.labels[label], sample.value]));
  }
}
