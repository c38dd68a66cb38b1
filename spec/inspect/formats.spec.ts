import { instance } from '@viz-js/viz';
import { DependencyConfigurator } from 'scopewire';
import { formatGraph } from 'scopewire/inspect';
import { describe, expect, it } from 'vitest';
import { application, awkward, AWKWARD_NAMES, SECRET, wired } from './fixtures.js';

const FORMATS = ['tree', 'json', 'mermaid', 'dot', 'html'] as const;

describe('tree', () => {
  it('starts at what nothing needs, and opens each provider once', () => {
    expect(formatGraph(application().graph()).split('\n')).toEqual([
      'Repository (scoped, open generic)',
      '└─ Transaction (scoped)',
      '   └─ Pool (singleton, async)',
      '      └─ Url (value)',
      'listUsers (function)',
      '└─ Users (transient)',
      '   ├─ Repository<User> (scoped)',
      '   │  └─ Transaction (scoped) [see above]',
      '   ├─ all: Plugin (singleton)',
      '   └─ lazy: Pool (singleton, async) [see above]',
    ]);
  });

  it('shows a cycle that nothing else needs, and its problem', () => {
    const text = formatGraph(wired({ A: ['B'], B: ['A'] }).graph());
    expect(text).toContain(
      'A (singleton) [problem]\n└─ B (singleton) [problem]\n   └─ A (singleton) [problem] [loops back]',
    );
    expect(text).toMatch(/Problem 1: .*cycle/);
  });

  it('names modules when there are several', () => {
    const billing = new DependencyConfigurator({ name: 'billing' }).addSingleton('Rate', { useValue: 1 });
    expect(formatGraph(billing.graph())).toBe('Rate (value)');
    expect(
      formatGraph(
        wired({ App: ['Rate'] })
          .include(billing)
          .graph(),
      ),
    ).toContain('Rate (value, in billing)');
  });

  it('stays linear on a ladder of diamonds as deep as a chain may be', () => {
    const rungs = Array.from({ length: 900 }, (_, at) =>
      ['L', 'R'].map((side) => [side + at, at ? [`L${at - 1}`, `R${at - 1}`] : []]),
    );
    const graph = wired(Object.fromEntries(rungs.flat())).graph();
    expect(formatGraph(graph).split('\n')).toHaveLength(graph.edges.length + 2);
  });

  it('keeps a name on its line and out of the control of the terminal', () => {
    expect(formatGraph(wired({ 'a\nb\u001b[2J\u202e': [] }).graph())).toBe(
      'a\\nb\\u001b[2J\\u202e (singleton)',
    );
  });

  it('says when there is nothing', () => {
    expect(formatGraph(new DependencyConfigurator().graph())).toBe('Nothing is registered.');
  });
});

describe('json', () => {
  it('is the graph itself, and can be formatted again', () => {
    const graph = awkward().graph();
    const parsed = JSON.parse(formatGraph(graph, { format: 'json' }));
    expect(parsed).toEqual(graph);
    expect(formatGraph(parsed)).toBe(formatGraph(graph));
  });
});

describe('dot', () => {
  const render = async (di: DependencyConfigurator) =>
    (await instance()).renderJSON(formatGraph(di.graph(), { format: 'dot' })) as {
      objects: { color: string }[];
      edges: { tail: number; head: number; label: string }[];
    };

  it('gives Graphviz every edge', async () => {
    const di = application();
    const drawn = (await render(di)).edges.map(({ tail, head, label }) => ({
      from: tail,
      to: head,
      via: label || undefined,
    }));
    expect(drawn).toHaveLength(di.graph().edges.length);
    expect(drawn).toEqual(expect.arrayContaining([...di.graph().edges]));
  });

  it('is drawn with each name as it is, and the problem in red', async () => {
    const svg = (await instance()).renderString(formatGraph(awkward().graph(), { format: 'dot' }), {
      format: 'svg',
    });
    const entities = { amp: '&', lt: '<', gt: '>', quot: '"' };
    const firstLines = [...svg.matchAll(/class="node">[^]*?<text[^>]*>(.*)<\/text>/g)].map(([, text]) =>
      text!.replace(/&(?:#(\d+)|(\w+));/g, (_, code, name) => entities[name] ?? String.fromCodePoint(code)),
    );
    expect(firstLines).toEqual(AWKWARD_NAMES);
    expect((await render(awkward())).objects.at(-1)!.color).toBe('#d21f1f');
  });
});

describe('mermaid', () => {
  it('has a class for each lifetime, and marks lazy and list edges', () => {
    const text = formatGraph(application().graph(), { format: 'mermaid' });
    expect(text).toMatch(/^flowchart LR\n/);
    expect(text).toContain('n1("Pool<br>singleton, async"):::singleton');
    expect(text).toContain('n5 -.->|lazy| n1');
    expect(text).toContain('n5 -->|all| n3');
    expect(text).toContain('classDef transient ');
  });

  it('writes all but plain words as entity codes', () => {
    const text = formatGraph(awkward().graph(), { format: 'mermaid' });
    const labels = [...text.matchAll(/^ {2}n\d+\("((?:[\p{L}\d ,]|#\d+;)*)<br>\w+"\):::\w+$/gmu)];
    const decode = (label: string) => label.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code));
    expect(labels.map(([, label]) => decode(label!))).toEqual(AWKWARD_NAMES);
    expect(text).not.toMatch(/direction\s/);
  });

  it('parts the signs of a formula, a line break and an icon', () => {
    const text = formatGraph(wired({ '$$ \\n fa:fa-car': [] }).graph(), { format: 'mermaid' });
    expect(text).toContain('"#36;#8288;#36; #92;#8288;n fa#58;#8288;fa#45;car<br>');
  });
});

describe('focus', () => {
  it('keeps what is above and below, not what is beside, and only their problems', () => {
    const graph = wired({
      Beside: ['Gone'],
      Top: ['Middle', 'Beside'],
      Middle: ['Bottom'],
      Bottom: ['Lost'],
    }).graph();
    expect(JSON.parse(formatGraph(graph, { format: 'json', focus: 'Middle' }))).toMatchObject({
      nodes: ['Top', 'Middle', 'Bottom', 'Lost'].map((name, id) => ({ id, name })),
      edges: [0, 1, 2].map((from) => ({ from, to: from + 1 })),
      problems: [{ code: 'MISSING_PROVIDER', nodes: [3] }],
    });
  });

  it('draws a tree down and a tree up', () => {
    expect(formatGraph(wired({ A: ['B'], B: ['C'], C: [] }).graph(), { focus: 'B' })).toBe(
      'Needs:\nB (singleton)\n└─ C (singleton)\n\nNeeded by:\nB (singleton)\n└─ A (singleton)',
    );
  });

  it('takes the closed forms with a generic', () => {
    expect(formatGraph(application().graph(), { focus: 'Repository' })).toContain(
      'Repository<User> (scoped)\n└─ Users',
    );
  });

  it.each(['transaction', 'Transacton', 'Tarnsaction'])('suggests a name for %s', (focus) => {
    expect(() => formatGraph(application().graph(), { focus })).toThrow('Did you mean Transaction?');
  });
});

describe('every format', () => {
  it.each(FORMATS)('%s shows no registered value', (format) => {
    const text = formatGraph(application().graph(), { format });
    expect(text).toContain('Transaction');
    expect(text).not.toContain(SECRET);
  });

  it('refuses an unknown format, and a configurator in place of its graph', () => {
    expect(() => formatGraph(application().graph(), { format: 'toString' as never })).toThrow(
      FORMATS.join(', '),
    );
    expect(() => formatGraph(application() as never)).toThrow('formatGraph(di.graph())');
  });
});
