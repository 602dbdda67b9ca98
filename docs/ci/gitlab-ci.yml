# Copy to .gitlab-ci.yml in the firmware's repository.
stages: [virtual, rack]

default:
  # A newer push cancels the older job, which switches its benches off and frees them.
  interruptible: true
  artifacts:
    when: always
    paths: [results]
    reports:
      junit: results/junit.xml

virtual:
  stage: virtual
  image: python:3.12
  timeout: 20m
  script:
    # requirements.txt pins chargerhil by its git URL, or by the path of a copy.
    - pip install -r requirements.txt
    - chargerhil run battery/ builtin:faults --product battery/product.yaml -j 2 --out results

rack:
  stage: rack
  tags: [charger-rack] # a shell runner on the rack's host
  timeout: 2h # longer than the rack's `wait` and the scenarios together
  rules:
    - if: $CI_PIPELINE_SOURCE == "push"
  variables:
    CHARGERHIL_LOCK_DIR: /run/lock/chargerhil
  script:
    - python3 -m venv .venv && .venv/bin/pip install -r requirements.txt
    - make firmware # whatever builds the image that the products' `flash` writes
    - .venv/bin/chargerhil run battery/ --rack battery/rack.yaml --out results
  after_script:
    - .venv/bin/chargerhil rack status battery/rack.yaml
