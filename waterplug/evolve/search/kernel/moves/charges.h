/* What a window's scenario has to pay for, given what is built for the other scenarios. */
#pragma once

#include "../window.h"

/* Set each arc's and treatment's charges, in a window that has just been opened. The scenarios
 * must have been added up. */
void set_charges(Window *window);
