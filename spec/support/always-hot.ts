import { tuning } from '../../lib/core/execution/tuning.js';

tuning.hotAfter = 1;
