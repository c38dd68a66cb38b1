import { runInThisContext } from 'node:vm';
import { Dependency, DependencyConfigurator, token } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

const Word = token<string>('Word');

/** Makes a function from its exact text, which no compiler or formatter has tidied. */
const fromSource = (source: string) =>
  runInThisContext(`(D, K, lib) => (${source})`)(Dependency, Word, { Dependency, 'a-b': Dependency });

describe.each([
  ['sync', () => 'ok'],
  ['async', async () => 'ok'],
])('with a provider that is %s, a marker is found in', (_, useFactory) => {
  test.each([
    'async(a,b=D(K))=>b',
    'function(a,b=D(K)){return b}',
    'async function $_é(a,b=D(K),){return b}',
    '(a,b=(0,lib.Dependency)(K))=>b',
    '(a,b=lib.Dependency(K))=>b',
    '(a,b=lib["a-b"](K))=>b',
    '(a,b=Object(lib.Dependency)(K))=>b',
    '(a,b=(D(K)))=>b',
    '(a,b=D?.(K))=>b',
    '(a,b=/* @__PURE__ */D(K))=>b',
    "(a /* ), = */, // it's (\n b\n=\nD\n(\nK\n)\n)=>b",
    'function/* ( */f/* ) */(a,b=D(K)){return b}',
    '(a=")\\",",b=D(K))=>b',
    '(a=`,)${`)${"}"}`}`,b=D(K))=>b',
    '(a=/[/)]\\),"/g,b=D(K))=>b',
    '(a=4/2,b=D(K),c=6/3)=>b',
    '(a=(4)/2,b=D(K),c=[6][0]/3)=>b',
    '(a=typeof/,\\)/,b=D(K))=>b',
    '(a=1<2,b=D(K),c=2>1)=>b',
    '(a=(x,y=f())=>{return x,y},b=D(K))=>b',
    '(a=function(){if(1)/[)]/.test("")},b=D(K))=>b',
    '(a=class{m(x,y){}},b=D(K))=>b',
    '({x,y=[1,2]}={},[z]=[],b=D(K))=>b',
    '(a=Date.now(),b=D(K),c=String(1))=>b',
    '(a=new Map(),b=D(K),...rest)=>b',
    '({0:o,1:k}=D(K))=>o+k',
    '({b=D(K)}={})=>b',
    '(a=D(K),b=D(K),c=D(K))=>a===b&&c',
    '({m(a,b=D(K)){return b}}).m',
    '({async"(x"(a,b=D(K)){return b}})["(x"]',
    '({async[String("m")](a,b=D(K)){return b}}).m',
    '({class(a,b=D(K)){return b}}).class',
    '({async async(a,b=D(K)){return b}}).async',
    'new(class{#m(a,b=D(K)){return b}m=this.#m})().m',
  ])('%s', async (source) => {
    const di = new DependencyConfigurator().addTransient(Word, { useFactory });
    expect(await di.run(fromSource(source))).toBe('ok');
  });
});

test.each([
  'a=>D(K)',
  'async a=>String(a=D(K))',
  '(a="b=D(K)")=>D(K)',
  '(a=()=>D(K))=>a()',
  '(/*a=D(K)*/)=>D(K)',
])('no marker is allowed in the body of %s', async (source) => {
  const di = new DependencyConfigurator().addTransient(Word, { useFactory: () => 'ok' });
  expect((await errorOf(di.run(fromSource(source)))).message).toContain('outside an injected call');
});

test('a bound or native function is called as it is', async () => {
  const di = new DependencyConfigurator();
  expect(await di.run(Math.max, 1, 2)).toBe(2);
  expect(await di.run(Math.max.bind(null, 3), 1)).toBe(3);
});

test("a function's own toString is not trusted", async () => {
  const fn = Object.assign((word = Dependency(Word)) => word, { toString: () => 'hidden' });
  expect(await new DependencyConfigurator().addSingleton(Word, { useValue: 'ok' }).run(fn)).toBe('ok');
});
