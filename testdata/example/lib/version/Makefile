version.h: version.txt
	sed 's/.*/#define VERSION "&"/' $< >$@

.PHONY: clean
clean:
	rm -f version.h
