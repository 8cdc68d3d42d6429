# Each target sets up its own virtual environment, with pinned versions, on first use.
PYTHON ?= python3
RUN := .venv/bin
DEV := .venv-dev/bin

.PHONY: run test formal lint pin certificates

run: .venv/ready
	@$(RUN)/verify all $(ARGS)

test: .venv-dev/ready
	$(DEV)/pytest -q -n auto --maxprocesses 4 --dist loadfile $(ARGS)

# The only target that needs Coq. It checks the proofs afresh, prints what they assume, and tests the program.
formal: .venv-dev/ready
	$(DEV)/python -m verify.formal.build
	FORMAL_TESTS=1 $(DEV)/pytest -q tests/formal $(ARGS)

lint: .venv-dev/ready
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports

# After a deliberate change to a claim: record its new digest, then sign the committed set with KEY.
# The inner result is signed first, so that the outer manifest lists it.
pin: .venv/ready
	$(RUN)/verify all --full --json | $(RUN)/python -m verify.paper.pinned

certificates: .venv/ready
	$(if $(KEY),,$(error give the signing key as KEY=FILE))
	$(RUN)/verify code p32 --max-weight 30 --key $(KEY) --out certificates/p32-distance
	$(RUN)/verify code p16-d32 --max-weight 30 --key $(KEY) --out certificates/lifts/p16-d32
	$(RUN)/verify code p32-searched --max-weight 32 --key $(KEY) --out certificates/lifts/p32-searched
	sh examples/certify.sh $(RUN) $(KEY) certificates/published
	$(RUN)/verify all --full --key $(KEY) --out certificates

.venv/ready: requirements.txt
.venv-dev/ready: requirements-dev.txt requirements.txt
.venv/ready .venv-dev/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet -r $(if $(findstring dev,$@),requirements-dev.txt,requirements.txt) -e .
	@touch $@
