// A contender writes the source of its part of a program (see ../scenarios/program.js):
//   imports               its import statements
//   register(graph, way)  the statements that set the application up
//   key(provider, graph)  the expression for what it is asked for
//   get(graph)            the expression that resolves `key` outside any scope
//   request(graph)        the statements that serve `request` in a scope and put `key` in `results[slot]`
//   ways                  its styles of registration, of which the fastest in each scenario is reported
import { awilix } from './awilix.js';
import { ditox } from './ditox.js';
import { handWired } from './hand-wired.js';
import { inferdi } from './inferdi.js';
import { inversify } from './inversify.js';
import { scopewire, scopewireClosures } from './scopewire.js';
import { tsyringe } from './tsyringe.js';
import { typedInject } from './typed-inject.js';

export const peers = [inferdi, inversify, awilix, tsyringe, typedInject, ditox];
export const contenders = [handWired, scopewire, scopewireClosures, ...peers];
