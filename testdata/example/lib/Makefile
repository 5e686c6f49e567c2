CPPFLAGS += -MMD -MP

libgreet.a: greet.o
	$(AR) rcs $@ $^

greet.o: version/version.h

-include greet.d

.PHONY: clean
clean:
	rm -f *.a *.o *.d
