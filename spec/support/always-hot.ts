import { tuning } from '../../lib/core/building/tuning.js';

tuning.hotAfter = 1;
