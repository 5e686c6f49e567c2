#include "greeting.h"

const char *greeting(void)
{
	return GREETING ", " AUDIENCE;
}
