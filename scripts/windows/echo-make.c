/* A make that is not GNU make: it prints each argument on a line and exits with 7. */
#include <stdio.h>

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		printf("[%s]\n", argv[i]);
	return 7;
}
