# Tests every change, and publishes main once it has passed.
# Choose "GitHub Actions" as the source under Settings, Pages.
name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      # A .tar.gz of the test data's folder: see CONTRIBUTING.md. Without it, the tests that read it are skipped.
      TEST_DATA_URL: ${{ vars.TEST_DATA_URL }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - name: Fetch the test data
        if: env.TEST_DATA_URL != ''
        run: |
          mkdir -p ../shared
          curl --fail --location --output ../data.tar.gz "$TEST_DATA_URL"
          tar -xzf ../data.tar.gz -C ../shared
      - name: Build and test
        run: CI=${{ env.TEST_DATA_URL != '' }} scripts/test
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist

  publish:
    needs: test
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
