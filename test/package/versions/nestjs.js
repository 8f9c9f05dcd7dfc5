import { test } from 'node:test';
import { declareScenarios } from './scenarios.js';

declareScenarios(test);
