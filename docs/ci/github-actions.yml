# Copy to .github/workflows/battery.yml in the firmware's repository.
name: battery

on:
  push:
  pull_request:

permissions:
  contents: read

# A newer push cancels the older job, which switches its benches off and frees them.
concurrency:
  group: battery-${{ github.ref }}
  cancel-in-progress: true

jobs:
  virtual:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      # requirements.txt pins chargerhil by its git URL, or by the path of a copy.
      - run: pip install -r requirements.txt
      - run: chargerhil run battery/ builtin:faults --product battery/product.yaml -j 4 --out results
      - if: always()
        run: cat results/summary.md >> "$GITHUB_STEP_SUMMARY" || true
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: virtual-results
          path: results

  rack:
    needs: virtual
    # Never for a pull request: a fork's code would run on the rack's host.
    if: github.event_name == 'push'
    runs-on: [self-hosted, charger-rack]
    timeout-minutes: 120 # longer than the rack's `wait` and the scenarios together
    env:
      CHARGERHIL_LOCK_DIR: /run/lock/chargerhil
    steps:
      - uses: actions/checkout@v5
      - run: python3 -m venv .venv && .venv/bin/pip install -r requirements.txt
      - run: make firmware # whatever builds the image that the products' `flash` writes
      # The runner signals only the step's own process, so exec makes that chargerhil.
      - run: exec .venv/bin/chargerhil run battery/ --rack battery/rack.yaml --out results
      - if: always()
        run: cat results/summary.md >> "$GITHUB_STEP_SUMMARY" || true
      - if: failure()
        run: .venv/bin/chargerhil rack status battery/rack.yaml
      - if: always()
        uses: actions/upload-artifact@v6
        with:
          name: rack-results
          path: results
