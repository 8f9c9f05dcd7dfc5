npm test
npm run example:api:files -- --check
