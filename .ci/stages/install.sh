npm ci
# Later stages run side by side, and must not install the same group at the same time.
echo integrations runtimes tools examples | xargs -n 1 -P 4 node scripts/install.js
