//! Monitors for timing requirements.

#![cfg_attr(not(feature = "std"), no_std)]
