import { tuning } from '../../lib/execution/tuning.js';

tuning.hotAfter = 1;
