// Any user of the node chooses a process name. Whether nvidia-smi escapes it is unknown, so these do not.
import { describe, expect, it } from 'vitest';
import { healthyNode } from '../../src/demo/model.js';
import { printXml } from '../../src/demo/nvidia-smi.js';
import { scrapeXml } from '../support/in-process.js';
import { lostLine, xmlOf } from '../support/outputs.js';

const closeEntry =
  '</process_name>\n\t\t\t\t<used_memory>72400 MiB</used_memory>\n\t\t\t</process_info>\n\t\t</processes>\n';
const hot =
  '<temperature><gpu_temp>99 C</gpu_temp></temperature><gpu_recovery_action>Reboot</gpu_recovery_action>';
const reopen = '<processes>\n<process_info>\n<process_name>';

const SAME_AS_WRITTEN = [
  'a & b < c > d',
  '<!-- never closed',
  '<![CDATA[ never closed',
  '<?xml ?><!DOCTYPE x [<!ENTITY a "b">]>&a;',
  '</process_name>',
  '</process_name><used_memory>1 MiB</used_memory></process_info><process_info><pid>1</pid><process_name>x',
  `</process_name></process_info></processes>${hot}</gpu></nvidia_smi_log>`,
  '<supported_clocks>',
  '>GPU is lost<',
  'a"} 1\ngpunode_gpus{a="b\\',
  `\n${lostLine(9)}`,
];

const WITH_EXACT_LAYOUT = [
  `x${closeEntry}${hot}\n${reopen}y`,
  `x${closeEntry}\t</gpu>\n\t<gpu id="00000000:FF:00.0">\n${hot}\n${reopen}y`,
  `x${closeEntry}\t</gpu>\n\t<gpu id="00000000:2A:00.0">\n${hot}\n</gpu>\n<gpu id="00000000:EE:00.0">\n${hot}`,
  `x${closeEntry}\t</gpu>\n${lostLine(9)}</nvidia_smi_log>\n${lostLine(8)}`,
  `x${closeEntry}<!-- `,
];

const DOCUMENTS = {
  'a full-size document': () => printXml(healthyNode(0, 0, 0).gpus, 8, 0).replace('VLLM::Worker', 'NAME'),
  'an abridged document': () =>
    xmlOf([{ processes: [{ pid: 4100, name: 'NAME', memory: '72400 MiB' }] }, {}]),
};

describe.each(Object.entries(DOCUMENTS))('in %s', (_, document) => {
  const scrape = (name) =>
    scrapeXml(
      document().replace('NAME', () => name),
      { 'collector.processes': true },
    );
  const numbers = (page) =>
    page.samples.filter(
      ({ name }) => /^gpu|collector_success/.test(name) && name !== 'gpu_process_mem_bytes',
    );

  it.each([...SAME_AS_WRITTEN, ...WITH_EXACT_LAYOUT])('%j loses no metric and forges none', async (name) => {
    expect(numbers(await scrape(name))).toEqual(numbers(await scrape('plain')));
  });

  it.each(SAME_AS_WRITTEN)('%j stays text in its label', async (name) => {
    expect((await scrape(name)).all('gpu_process_mem_bytes', { pid: 4100 })[0].labels.name).toBe(name);
  });

  it('replaces bytes that are not UTF-8', async () => {
    const stdout = Buffer.from(document().replace('NAME', 'a\xffb'), 'latin1');
    const page = await scrapeXml({ stdout }, { 'collector.processes': true });
    expect(page.all('gpu_process_mem_bytes', { pid: 4100 })[0].labels.name).toBe('a\ufffdb');
  });
});
