#include <stdio.h>

#include "lib/greeting.h"

int main(void)
{
	return puts(greeting()) < 0;
}
