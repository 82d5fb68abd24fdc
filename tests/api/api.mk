LINT_NEEDS += git

.PHONY: check-api
lint: check-api

check-api:
	@scripts/need $(BUILD_NEEDS) git
	GO='$(GO)' tests/api/check
