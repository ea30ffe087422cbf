from r2dt._forwarded import main

if __name__ == "__main__":
    raise SystemExit(main())
