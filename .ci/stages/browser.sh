need_debian_programs
npm run test:browser
