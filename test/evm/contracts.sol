// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

contract Token {
    struct Memo { string text; uint8[] marks; }

    bool paused;
    mapping(address => uint256) balances;

    event Transfer(address indexed from, address indexed to, uint256 amount);
    event Noted(string text, string indexed topic, int16 indexed mood, Memo memo, uint8[2] indexed pair);
    event Hidden(uint256 indexed value) anonymous;
    error TooPoor(address holder, uint256 lacks);

    function balanceOf(address holder) public view virtual returns (uint256) {
        return paused ? 0 : balances[holder];
    }

    function mint(uint256 amount) external { mint(msg.sender, amount); }

    function mint(address to, uint256 amount) public {
        balances[to] += amount;
        emit Transfer(address(0), to, amount);
    }

    function burn(uint256 amount) external {
        if (amount > balances[msg.sender]) revert TooPoor(msg.sender, amount - balances[msg.sender]);
        balances[msg.sender] -= amount;
    }

    function note(Memo calldata memo) external returns (Memo memory, bool) {
        emit Noted("first", memo.text, -2, memo, [1, 2]);
        emit Hidden(1);
        return (memo, true);
    }
}

contract ScaledToken is Token {
    function balanceOf(address holder) public view override returns (uint256) {
        return 3 * balances[holder];
    }
}

/// Reads a slot that changes nothing before it reads the balance.
contract NosyToken is Token {
    function balanceOf(address holder) public view override returns (uint256) {
        return paused ? balances[holder] + balances[address(1)] : balances[holder] + balances[address(2)] / 2 ** 200;
    }
}

contract Proxy {
    constructor(address target) { assembly { sstore(not(0), target) } }

    fallback(bytes calldata data) external returns (bytes memory) {
        address target;
        assembly { target := sload(not(0)) }
        require(target.code.length > 0);
        (bool ok, bytes memory result) = target.delegatecall(data);
        require(ok);
        return result;
    }
}

contract Vault {
    event Transfer(address indexed from, address indexed to, uint256 indexed id);
    error Locked(string reason);

    function deposit(Token token) external {
        token.mint(5);
        emit Transfer(address(0), msg.sender, 77);
        token.mint(6);
    }

    function fail(uint256 way) external pure returns (uint256) {
        if (way == 4) revert Locked("closed");
        require(way != 5, "nonce too low");
        if (way < 4) assembly { mstore(0, not(0)) revert(0, way) }
        return 1 / (way - 6);
    }
}

/// Its only holder's balance is `assets`, whatever is written there.
contract SharesToken is Token {
    uint256 assets = 700;

    constructor(address holder) { balances[holder] = 500; }

    function balanceOf(address holder) public view override returns (uint256) {
        return balances[holder] == 0 ? 0 : balances[holder] * assets / 500;
    }
}

contract BonusToken is Token {
    uint256 bonus = 5;

    function balanceOf(address holder) public view override returns (uint256) { return bonus + balances[holder]; }
}

contract IndexedToken is Token {
    function balanceOf(address holder) public view override returns (uint256) { return balances[holder] * 10003 / 10000; }
}

contract Gate {
    bool public isOpen;
    error Shut(uint256 code);

    function open() external { isOpen = true; }
    function pass() external view { if (!isOpen) revert Shut(7); }
}

contract Narrow {
    int64 public signed;
    uint256 private gap;
    bytes4 public tag;
    uint64 public packed;
}

contract Caller {
    function enter(Gate gate) external view { gate.pass(); }
}

library Shapes {
    enum Kind { Dot, Line }
    struct Shape { Kind kind; uint256 size; }

    function grown(Shape memory shape, Kind[] memory kinds, Gate) external pure returns (Shape memory) {
        return Shape(kinds[0], shape.size + 1);
    }
}
