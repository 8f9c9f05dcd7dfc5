import { test } from 'vitest';
import { declareScenarios } from './moved/scenarios.js';

declareScenarios(test);
