CPPFLAGS += -MMD -MP -I../lib

hello: main.o ../lib/libgreet.a
	$(CC) $(LDFLAGS) -o $@ $^

-include main.d

.PHONY: test clean
test: hello ## Check the greeting
	./hello | grep -q '^Hello'

clean:
	rm -f hello *.o *.d
