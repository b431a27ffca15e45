"""The `flexbay-server` command. Every worker imports this module, so it imports little itself."""

import asyncio
import sys


def main() -> None:
    from pydantic import ValidationError

    from flexbay_server.settings import Settings

    try:
        settings = Settings(_cli_parse_args=True)
    except ValidationError as error:
        for fault in error.errors():
            flag = "".join(f"--{part}: ".replace("_", "-") for part in fault["loc"][:1])
            print(f"flexbay-server: {flag}{fault['msg'].removeprefix('Value error, ')}", file=sys.stderr)
        sys.exit(2)

    from flexbay_server.serve import StartError, serve

    try:
        asyncio.run(serve(settings))
    except StartError as error:
        print(f"flexbay-server: {error}", file=sys.stderr)
        sys.exit(3)


if __name__ == "__main__":
    main()
