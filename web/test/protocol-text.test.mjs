// The editor's changes to a protocol's text. JSON.parse, after the comments are stripped, is the witness.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { build } from 'esbuild';
import { projectFile } from './daemon.mjs';

const { outputFiles } = await build({
  stdin: {
    contents: ['syntax', 'edits', 'blocks', 'plainStep', 'quantity', 'diff']
      .map((name) => `export * from './${name}';`)
      .join(''),
    resolveDir: projectFile('web/src/pages/protocols/text'),
  },
  bundle: true,
  format: 'esm',
  write: false,
});
const editor = await import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
const { diffLines, find, insert, move, parse, placeAfterMove, remove, repeated, replace, setMember } = editor;

const STRING_OR_COMMENT = /("(?:\\.|[^"\\])*")|\/\/[^\n]*|\/\*[^]*?\*\//g;
const json = (text) => JSON.parse(text.replace(STRING_OR_COMMENT, (_, string) => string ?? ' '));
const comments = (text) =>
  [...text.matchAll(STRING_OR_COMMENT)]
    .filter(([, string]) => !string)
    .map(([found]) => found.replace(/\s+/g, ' '))
    .sort();
const at = (value, path) => path.reduce((inner, part) => inner[part], value);

const folder = projectFile('examples/protocols');
const EXAMPLES = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, 'utf8'));
const AWKWARD = [
  '{"steps":["a","b",{"repeat":2,"steps":[]}]}',
  '{"steps": [ // head\n\t"a" /* x */ , // y\n\t/* two\n\tlines */\n\t"b, // \\" ]" // last\n\t// tail\n]}',
  '{"steps": [\n  "a"\n  // c\n  , "b"\n  , {"if": "x", "then": [ /* none */ ], "else": [ // nothing\n]}]}',
  '{"steps": [\n  // above\n  "a", // beside\n  {"repeat": 1, "steps": ["b", "c" // d\n  ]}, /* e */ "f" /* g */,\n  "h"]}',
];

/** The path of every step, by the witness. */
function stepPaths(list, path = ['steps']) {
  return list.flatMap((step, index) => [
    [...path, index],
    ...['steps', 'then', 'else'].flatMap((key) =>
      Array.isArray(step[key]) ? stepPaths(step[key], [...path, index, key]) : [],
    ),
  ]);
}

function forEveryStep(check) {
  for (const text of [...EXAMPLES, ...AWKWARD]) {
    for (const path of stepPaths(json(text).steps)) {
      const expected = json(text);
      check({ text, path, expected, list: at(expected, path.slice(0, -1)), index: path.at(-1) });
    }
  }
}

describe('reading', () => {
  it('gives each step its span', () =>
    forEveryStep(({ text, path, expected }) => {
      assert.deepEqual(json(editor.sourceAt(text, path)), at(expected, path));
    }));

  it('refuses what is not JSON', () => {
    for (const text of [
      '',
      '{',
      '[1,]',
      '{"a":1,}',
      '["a" "b"]',
      '[01]',
      '["a\nb"]',
      '["\\x"]',
      '{} {}',
      '[/* 1]',
      '['.repeat(1e5),
    ]) {
      assert.equal(parse(text), undefined, text.slice(0, 20));
    }
  });

  it('takes a title and keys in any case, as the daemon does', () => {
    assert.equal(find(parse('My test\n{" Steps ": ["a"]}'), ['steps', 0]).text, 'a');
  });
});

describe('editing steps', () => {
  it('inserts before and after every step, and keeps all that was there', () =>
    forEveryStep(({ text, path, index }) => {
      for (const place of [index, index + 1]) {
        const expected = json(text);
        at(expected, path.slice(0, -1)).splice(place, 0, 'new');
        const changed = insert(text, [...path.slice(0, -1), place], '"new"');
        assert.deepEqual(json(changed), expected, changed);
        assert.deepEqual(comments(changed), comments(text), changed);
      }
    }));

  it('removes every step', () =>
    forEveryStep(({ text, path, expected, list, index }) => {
      list.splice(index, 1);
      assert.deepEqual(json(remove(text, path)), expected);
    }));

  it('puts every step in a repeat', () =>
    forEveryStep(({ text, path, expected, list, index }) => {
      list[index] = { repeat: 2, steps: [list[index]] };
      const changed = replace(text, path, repeated(text, path));
      assert.deepEqual([json(changed), comments(changed)], [expected, comments(text)]);
    }));

  it('moves every step to the top and to the bottom, with no comment lost', () =>
    forEveryStep(({ text, path }) => {
      for (const direction of ['up', 'down']) {
        let [current, from] = [text, path];
        for (let to; (to = placeAfterMove(parse(current), from, direction)); from = to) {
          const expected = json(current);
          const taken = at(expected, from.slice(0, -1)).splice(from.at(-1), 1);
          at(expected, to.slice(0, -1)).splice(to.at(-1), 0, ...taken);
          current = move(current, from, to);
          assert.deepEqual([json(current), comments(current)], [expected, comments(text)], current);
        }
        assert.deepEqual(from, ['steps', direction === 'up' ? 0 : json(current).steps.length - 1]);
      }
    }));

  const COMMENTED = '{"steps": [\n  // why a\n  "a", // on a\n  {"repeat": 2, "steps": [\n    "b" // on b\n  ]}\n]}';

  it('takes comments along into a repeat, and back', () => {
    const nested = move(COMMENTED, ['steps', 0], ['steps', 0, 'steps', 0]);
    assert.equal(
      nested,
      '{"steps": [\n  {"repeat": 2, "steps": [\n    // why a\n    "a", // on a\n    "b" // on b\n  ]}\n]}',
    );
    assert.equal(move(nested, ['steps', 0, 'steps', 0], ['steps', 0]), COMMENTED);
  });

  it('puts a comma before the comment, and deletes only a step’s own line', () => {
    const added = insert(COMMENTED, ['steps', 1, 'steps', 1], '"c"');
    assert.equal(added, COMMENTED.replace('"b" // on b', '"b", // on b\n    "c"'));
    assert.equal(remove(added, ['steps', 1, 'steps', 1]), COMMENTED);
    assert.equal(remove(COMMENTED, ['steps', 0]), COMMENTED.replace('  "a", // on a\n', ''));
  });

  it('lays out the first step of a list', () => {
    assert.equal(
      insert('{\n  "steps": []\n}', ['steps', 0], '{"steps": [\n  "a"\n]}'),
      '{\n  "steps": [\n    {"steps": [\n      "a"\n    ]}\n  ]\n}',
    );
  });
});

describe('editing members', () => {
  it('changes one value alone', () => {
    assert.equal(
      setMember('{"Repeat" : /* n */ 2 , "steps": []}', ['repeat'], '5'),
      '{"Repeat" : /* n */ 5 , "steps": []}',
    );
  });

  it('adds before the steps, and leaves no trace on removal', () => {
    assert.equal(setMember('{"repeat": 2, "steps": []}', ['until'], '"x"'), '{"repeat": 2, "until": "x", "steps": []}');
    for (const text of [...EXAMPLES, ...AWKWARD, '{}', '{"a": 1}']) {
      const changed = setMember(text, ['outer', 'inner'], '1');
      assert.deepEqual(json(changed), { ...json(text), outer: { inner: 1 } });
      assert.equal(setMember(changed, ['outer', 'inner'], undefined), text);
    }
  });
});

describe('plain steps', () => {
  const { formatStep, parseStep, readPlainStep, writePlainStep } = editor;

  it('writes those of the examples as they were', () => {
    const steps = EXAMPLES.flatMap((text) =>
      [...text.matchAll(/"((?:Charge|Discharge|Hold|Rest|Go) [^"]*)"/g)].map(([, step]) => step),
    );
    assert.ok(steps.length > 30);
    for (const step of steps) assert.equal(formatStep(parseStep(step)), step);
  });

  it('finds the parts, but not inside braces', () => {
    assert.deepEqual(parseStep('CHARGE at 1C to 4.2 V for 1 h or until {a or b} or > 40 °C (10 s period)'), {
      action: 'charge',
      level: '1C',
      target: '4.2 V',
      duration: '1 h',
      ends: ['{a or b}', '> 40 °C'],
      period: '10 s',
    });
  });

  it('leaves to the text what a form would lose', () => {
    for (const text of ['', 'Jump', 'Charge fast at 1C', 'Rest at 1C', 'Hold at 4 V to 3 V', 'Charge until 4 V at 1C'])
      assert.equal(parseStep(text), undefined, text);
  });

  it('moves an object’s ends into its string, and keeps its other keys', () => {
    const source =
      '{"step": "Rest", "duration": 36, "until": ["> 45 °C", "soc < 50 % or cycle > 2"], /* c */ "comment": "x"}';
    assert.equal(
      writePlainStep(source, readPlainStep(parse(source))),
      '{"step": "Rest for 36 s or until > 45 °C or until {soc < 50 % or cycle > 2}", /* c */ "comment": "x"}',
    );
  });

  it('knows when that would lose a comment', () => {
    assert.ok(editor.hasCommentedEnds('{"step": "Rest", "until": [/* why */ "> 45 °C"]}'));
    assert.ok(editor.hasCommentedEnds('{"step": "Rest",\n"duration": 36 // why\n}'));
    assert.ok(!editor.hasCommentedEnds('{/* why */ "step": "Rest", "duration": 36}'));
  });

  it('splits a quantity, and takes the rest for a formula', () => {
    const {
      joinQuantity,
      MEASURES: { current, time, voltage },
      splitQuantity,
    } = editor;
    for (const [text, measure, joined] of [
      ['C/20', current, '0.05C'],
      ['65ma', current, '65 mA'],
      ['5 Minutes', time, '5 min'],
      ['36', time, '36 s'],
      ['2 weeks', time, '{2 weeks}'],
      ['cell.max_voltage', voltage, '{cell.max_voltage}'],
      ['{4 V - drop}', voltage, '{4 V - drop}'],
      ['', voltage, ''],
    ])
      assert.equal(joinQuantity(splitQuantity(text, measure)), joined);
  });
});

describe('comparing', () => {
  const side = (lines, without) =>
    lines
      .filter(({ change }) => change !== without)
      .map(({ text }) => `${text}\n`)
      .join('');

  it('holds both texts', () => {
    const long = (name) => Array.from({ length: 3000 }, (_, index) => `${name}${index % 7}\n`).join('');
    const texts = [...EXAMPLES, long('a'), long('b'), long('a') + long('a')];
    for (const before of texts) {
      for (const after of texts) {
        const lines = diffLines(before, after);
        assert.deepEqual([side(lines, 'added'), side(lines, 'removed')], [before, after]);
      }
    }
  });

  it('marks only what changed', () => {
    const marks = diffLines('a\nb\nc\nd\ne', 'a\nB\nc\ne\nf').map(
      ({ change, text, line }) => `${change[0]}${line}${text}`,
    );
    assert.deepEqual(marks, ['s1a', 'r2b', 'a2B', 's3c', 'r4d', 's4e', 'a5f']);
  });
});
