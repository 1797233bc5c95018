// Marks the symbols that a shared build of the library exposes.
#pragma once

#if !defined(RESTOREX_SHARED)
#define RESTOREX_API
#elif !defined(_WIN32)
#define RESTOREX_API __attribute__((visibility("default")))
#elif defined(RESTOREX_BUILDING)
#define RESTOREX_API __declspec(dllexport)
#else
#define RESTOREX_API __declspec(dllimport)
#endif
