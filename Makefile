# Each target installs what it needs first. `make help` lists them.

PREFIX  ?= /usr/local
UNITDIR ?= $(PREFIX)/share/systemd/user
PYTHON  ?= /usr/bin/python3
ROWS    ?= *
GO_REALTIME ?= tools/go-realtime
export PYTHON
export PATH := $(PATH):/usr/local/go/bin

PROGRAMS := $(notdir $(wildcard cmd/*))
LIBRARY  := ./audlet/... ./blockproc/... ./mask/... ./ringbuf/... ./engine/... ./configs/...
SOURCES  := go.mod go.sum tools/go-realtime $(shell find cmd internal plugin $(LIBRARY:/...=) -type f ! -name '*_test.go' ! -path '*/testdata/*')
CACHE    := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/basilar
IF_LINUX_PLUGINS := $(if $(filter Linux,$(shell uname -s)),plugins)
GENERATED := man:man/man1/basilar-%s.1 bash:bash-completion/completions/basilar-%s \
	zsh:zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions)/_basilar-%s fish:fish/vendor_completions.d/basilar-%s.fish
DOCDIR   := $(PREFIX)/share/doc/basilar

# The PortAudio binding hides an integer in a pointer, which the race detector's pointer check rejects.
RACE := -race -gcflags=github.com/gordonklaus/portaudio=-d=checkptr=0

LINTER_VERSION := 2.15.0
LINTER_ON_PATH  = $(shell golangci-lint version --short 2>/dev/null | grep -qx $(LINTER_VERSION) && command -v golangci-lint)
LINTER_CACHED   = $(CACHE)/golangci-lint-$(LINTER_VERSION)/golangci-lint
LINTER         ?= $(or $(LINTER_ON_PATH),$(LINTER_CACHED))

APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF          = $(CACHE)/apidiff-$(APIDIFF_VERSION)/apidiff

JAVASCRIPT_TOOLS = $(CACHE)/javascript-$(firstword $(shell cksum tools/javascript/package.json))/node_modules

.PHONY: build plugins web javascript-tools run example test lint lint-go lint-python lint-javascript lint-c linter api docs compare install uninstall deb clean help
.DELETE_ON_ERROR:

build: $(PROGRAMS:%=bin/%) build/third-party-licences.txt ## build the programs into bin/

bin/%: $(SOURCES)
	@tools/setup build
	$(GO_REALTIME) build -trimpath -o $@ ./cmd/$*

LADSPA := build/plugins/ladspa
LV2    := build/plugins/lv2/basilar.lv2
CORE   := basilar-core/libbasilar-core.so

plugins: $(LADSPA)/basilar.so $(LADSPA)/$(CORE) $(LV2)/basilar.so $(LV2)/$(CORE) ## build the LADSPA and LV2 plug-ins into build/plugins/

$(LADSPA)/$(CORE): $(SOURCES)
	@tools/setup plugins
	$(GO_REALTIME) build -trimpath -buildmode=c-shared -ldflags='-s -w -extldflags=-Wl,-soname,$(@F)' -o $@ ./plugin/core
	@rm -f $(@:.so=.h)

$(LADSPA)/basilar.so: $(SOURCES)
	@tools/setup plugins
	@mkdir -p $(LADSPA) $(LV2)
	go run -trimpath ./plugin/generate build/plugins/descriptors.h $(LV2)/manifest.ttl $(LV2)/basilar.ttl
	$(CC) -O2 -Wall -Wextra $(CFLAGS) -shared -fPIC -fvisibility=hidden -Ibuild/plugins -o $@ plugin/stub/stub.c -ldl -pthread

$(LV2)/%: $(LADSPA)/%
	install -D -m 644 $< $@

web: javascript-tools ## build the npm package and its demonstration page into build/web/
	web/build build/web "$(JAVASCRIPT_TOOLS)/.bin/tsc"

javascript-tools:
	@tools/setup web
	@[ -x "$(JAVASCRIPT_TOOLS)/.bin/tsc" ] || { mkdir -p "$(JAVASCRIPT_TOOLS)" && cp tools/javascript/package.json "$(JAVASCRIPT_TOOLS)/.." && \
		cd "$(JAVASCRIPT_TOOLS)/.." && npm install --silent --ignore-scripts --no-audit --no-fund; }

run: bin/live bin/render ## denoise the default microphone, or an example if there is no sound device
	@if bin/live --list >/dev/null 2>&1; then exec bin/live $(ARGS); fi; \
	echo "There is no sound device, so here is a synthesised example instead."; \
	$(MAKE) --no-print-directory example

example: bin/render ## denoise a synthesised voice in noise, into build/example/
	@mkdir -p build/example
	@go run -trimpath ./tools/example build/example/before.wav
	@bin/render build/example/before.wav build/example/after.wav
	@echo "Before: $(CURDIR)/build/example/before.wav"
	@echo "After:  $(CURDIR)/build/example/after.wav"

test: ## run the tests, then the short ones under the race detector
	@tools/setup build plugins web test
	CGO_ENABLED=0 GOARCH=amd64 go build $(LIBRARY)
	CGO_ENABLED=0 GOARCH=arm64 go build $(LIBRARY)
	go test ./...
	go test -C examples/beep ./...
	go test -short $(RACE) ./...
	@tools/setup --skipped

lint: api lint-go lint-python lint-javascript lint-c ## check the code in every language

lint-go: linter
	@tools/setup build
	@unformatted=$$(gofmt -l .) && [ -z "$$unformatted" ] || { echo "Run gofmt -w on:" $$unformatted; exit 1; }
	go vet ./...
	"$(LINTER)" run
	cd examples/beep && "$(LINTER)" run
	GOOS=wasip1 GOARCH=wasm "$(LINTER)" run --build-tags wasmkernels --disable unused ./web/core ./internal/dsp/vec # it cannot see go:wasmexport

lint-python:
	@tools/setup lint
	$(PYTHON) -m flake8 tools
	for folder in tools/*/; do ! ls $$folder*.py >/dev/null 2>&1 || $(PYTHON) -m mypy --exclude 'test_' $$folder || exit; done

lint-javascript: javascript-tools
	@mkdir -p build/types/package
	go run -trimpath ./plugin/generate build/types/package/parameters.js
	NODE_PATH="$(JAVASCRIPT_TOOLS)" "$(JAVASCRIPT_TOOLS)/.bin/eslint" --max-warnings 0 .
	"$(JAVASCRIPT_TOOLS)/.bin/tsc" --typeRoots "$(JAVASCRIPT_TOOLS)/@types" --types node

lint-c:
	@tools/setup lint
	cppcheck --quiet --error-exitcode=1 --enable=warning,portability,performance --inline-suppr $$(git ls-files '*.c' '*.cc' '*.cpp')

linter:
	@[ -x "$(LINTER)" ] || { echo "Building golangci-lint $(LINTER_VERSION), once"; GOBIN="$$(dirname "$(LINTER)")" \
		go install -ldflags='-s -w' github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION); }

api: ## fail if a program written against the last release would no longer compile
	@tools/setup
	@[ -x "$(APIDIFF)" ] || GOBIN="$(dir $(APIDIFF))" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	@for record in tools/compat/released/*.api; do \
		broken=$$("$(APIDIFF)" -incompatible $$record ./$$(basename $$record .api | tr - /) 2>&1) && [ -z "$$broken" ] || \
		{ echo "$$record:$$broken"; exit 1; }; done

docs: ## write docs/parameters.md again from the effects' declarations
	@tools/setup
	go run ./tools/reference docs/parameters.md

compare: bin/render ## score and time us beside the peers: CORPUS=folder TABLES='pitch tune denoise world public cpu' ROWS='basilar*'
	@tools/setup compare
	@$(PYTHON) tools/compare/compare.py $(if $(CORPUS),--corpus "$(CORPUS)") --rows '$(ROWS)' $(TABLES)

build/third-party-licences.txt: go.mod | bin/render
	@mkdir -p build
	@packaging/licences ./cmd/... >$@

install: $(PROGRAMS:%=bin/%) $(IF_LINUX_PLUGINS) build/third-party-licences.txt ## install under PREFIX (/usr/local), and DESTDIR if given
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(UNITDIR)" "$(DESTDIR)$(DOCDIR)/configs"
	for program in $(PROGRAMS); do install -m 755 bin/$$program "$(DESTDIR)$(PREFIX)/bin/basilar-$$program" || exit; done
	for program in $(PROGRAMS); do for kind in $(GENERATED); do \
		file="$(DESTDIR)$(PREFIX)/share/$$(printf "$${kind#*:}" $$program)" && install -d "$${file%/*}" && \
		bin/$$program --generate $${kind%%:*} >"$$file" && chmod 644 "$$file" || exit; done; done
	packaging/unit "$$(case "$(PREFIX)" in /*) ;; *) printf %s/ "$$PWD" ;; esac)$(PREFIX)" >"$(DESTDIR)$(UNITDIR)/basilar-mic.service"
	install -m 644 README.md LICENSE build/third-party-licences.txt "$(DESTDIR)$(DOCDIR)"
	install -m 644 configs/*.toml "$(DESTDIR)$(DOCDIR)/configs"
ifdef IF_LINUX_PLUGINS
	for file in $$(cd build/plugins && find ladspa lv2 -type f); do install -D -m 644 build/plugins/$$file "$(DESTDIR)$(PREFIX)/lib/$$file" || exit; done
endif
	cp -R docs "$(DESTDIR)$(DOCDIR)"
	chmod -R a+rX "$(DESTDIR)$(DOCDIR)" "$(DESTDIR)$(UNITDIR)/basilar-mic.service"

uninstall: ## remove what install put under PREFIX
	rm -f $(PROGRAMS:%="$(DESTDIR)$(PREFIX)/bin/basilar-%") "$(DESTDIR)$(UNITDIR)/basilar-mic.service"
	for program in $(PROGRAMS); do for kind in $(GENERATED); do rm -f "$(DESTDIR)$(PREFIX)/share/$$(printf "$${kind#*:}" $$program)"; done; done
	rm -rf "$(DESTDIR)$(DOCDIR)" $(foreach part,ladspa/basilar.so ladspa/basilar-core lv2/basilar.lv2,"$(DESTDIR)$(PREFIX)/lib/$(part)")

deb: build ## build a Debian package into dist/
	@tools/setup deb
	rm -rf build/deb
	umask 022 && $(MAKE) --no-print-directory install DESTDIR=build/deb/root PREFIX=/usr UNITDIR=/usr/lib/systemd/user
	packaging/deb build/deb dist

clean: ## remove all that was built
	rm -rf bin build dist

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile | expand -t 11
