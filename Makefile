GO ?= go
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)

.PHONY: build example test test-long bench install uninstall dist clean

build: ## Build bin/autorecurse
	CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)' -o bin/autorecurse ./cmd/make-shim

example: build ## Build and run the C example through the shim
	bin/autorecurse gnumake -C testdata/example run

test: ## Run the tests; AUTORECURSE_TEST_MAKE picks another make
	$(GO) test -count=1 ./...

test-long: ## Compare the shim with plain make on 6,000 random sequences
	$(GO) test -count=1 ./cmd/make-shim -run 'SameAsOneMakefile|SameAsItsOwnMake|NothingStaysStale' -timeout 0 -sequences 2000 -rebuilds 1

bench: ## Time the shim beside ninja and plain make
	$(GO) run ./scripts/bench $(BENCHFLAGS)

install: build ## Install for this user; DIR picks the folder
	bin/autorecurse install $(if $(DIR),--dir '$(DIR)')

uninstall: build ## Undo install
	bin/autorecurse uninstall $(if $(DIR),--dir '$(DIR)')

dist: ## Build the archives and packages in dist/
	scripts/dist '$(VERSION)'

clean: ## Remove bin/ and dist/
	rm -rf bin dist
